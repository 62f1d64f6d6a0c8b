"""From users' files and objects to a network or a covering model. Each family of formats has a package."""
