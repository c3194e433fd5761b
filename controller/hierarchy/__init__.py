"""The domains, their parent, and the messages between them."""
