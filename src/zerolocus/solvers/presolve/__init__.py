"""Making a system smaller before its paths are tracked, or solving it in parts."""
