"""The wizard and the command line of proDA Workbench."""
