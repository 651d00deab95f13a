"""What people read, in their language. JSON, codes and signed content are always English."""
