"""What a policy maximises: the schemes, leximin and the tie-breaks."""
