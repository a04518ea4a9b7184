"""From a run to a curve, its width and its members; from curves to a network. No p-values here."""
