"""`validate`: do the paper's claims hold (Duan et al., IEEE Access 7, 2019)?"""
