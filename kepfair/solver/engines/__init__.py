"""The methods that maximise one program, and the second opinion on their result."""
