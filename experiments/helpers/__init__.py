"""What the programs in the folder above share. Nothing here is run by itself."""
