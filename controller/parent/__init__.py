"""The parent controller. It knows the abstract topology alone, and never imports a domain."""
