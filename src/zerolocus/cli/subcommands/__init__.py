"""One module for each command: `SUMMARY`, `add_arguments`, `run` and `show`."""
