"""The command line. Modules here import heavy code inside their commands, so that `--help` is quick."""
