"""What the pages show, say, offer and teach, without Streamlit."""
