"""Homework in which each student has numbers and data of their own."""
