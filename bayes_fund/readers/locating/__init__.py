"""Step 3: which country or group a name means."""
