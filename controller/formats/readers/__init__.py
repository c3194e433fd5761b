"""One reader for each format. `detect` chooses among them; `draft` tidies what they find."""
