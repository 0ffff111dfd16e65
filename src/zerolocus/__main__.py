"""`python -m zerolocus`: the same as the command."""

from zerolocus.cli.main import entry_point

if __name__ == "__main__":
    entry_point()
