"""From a network and a planner's requirements to a covering model."""
