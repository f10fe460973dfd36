"""Rating borrowers, and building the models that do it."""
