"""The programs around the control logic: the command line, the services and the web page."""
