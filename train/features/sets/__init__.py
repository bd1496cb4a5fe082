"""The sets of features that `--features` names. Each file here registers some."""
