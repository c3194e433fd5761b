"""One reader for each format. `detect` chooses among them; `raw` tidies what they find."""
