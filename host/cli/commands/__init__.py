"""One file for each command, which parses, calls one function of the API and shows the result."""
