"""§7.4: null hypotheses other than a uniform rectangle."""
