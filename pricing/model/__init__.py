"""What is priced: the inputs, their dates and amounts, and the rules that engines apply."""
