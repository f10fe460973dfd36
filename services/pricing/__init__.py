"""The one rulebook: what the desk, tapes and optimisers all assume and enforce. Figures in, figures out."""
