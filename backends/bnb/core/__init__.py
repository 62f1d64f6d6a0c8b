"""What every part of the engine works on: a part of the model, the steps, the techniques, quick covers."""
