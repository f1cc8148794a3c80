"""The verifier, which shares no logic with the code that writes samples."""
