"""What every part needs: checks of arguments, limits, LaTeX and compilation."""
