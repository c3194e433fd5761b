"""Protection schemes. Each chooses routes; the ledger books them."""
