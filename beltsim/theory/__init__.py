"""The paper's claims (Duan et al., IEEE Access 7, 2019), each put to the test."""
