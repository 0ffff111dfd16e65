import signal

# A shell starts a background job with interrupts ignored, and its children inherit that.
# Some tests interrupt a child.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
