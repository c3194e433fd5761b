"""A domain's controller. It knows its own part of the network, and never imports the parent."""
