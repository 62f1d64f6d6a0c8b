"""Which of a model's valid placements are wanted. Each kind of question has a module."""
