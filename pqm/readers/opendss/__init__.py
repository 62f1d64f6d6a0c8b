"""OpenDSS scripts.

A script is a program: it can write files, load libraries and run commands. So the engine never sees one.
`script` parses it and follows its redirects, and `definitions` tells the engine only what shapes the network.
"""
