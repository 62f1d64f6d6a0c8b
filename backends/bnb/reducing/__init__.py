"""Making a part smaller, and splitting it, without losing a cover that is wanted."""
