"""Writing and checking certificates, which prove a model's optima and trust no solver."""
