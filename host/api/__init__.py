"""The functions that `hartool` exports. Each command of the command line calls one."""
