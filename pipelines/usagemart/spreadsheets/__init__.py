"""Reads tables as people and their spreadsheets save them, for inputs and bills alike."""
