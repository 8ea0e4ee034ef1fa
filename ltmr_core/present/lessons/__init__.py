"""The lessons of the Learn section. Each is one file in `topics`, with no Streamlit in it."""
