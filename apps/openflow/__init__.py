"""The southbound side: a Ryu app that keeps switches in step with the desired rules."""
