# Tabulates a polynomial at x = 99, 98, ..., 0 by Horner's rule. It uses every instruction.

        load  r1, one
        load  r2, points        # r2: x
point:  sub   r2, r2, r1
        load  r4, first         # r4: the next coefficient's address
term:   loadi r5, r4
        mul   r0, r0, r2        # r0: the value so far
        add   r0, r0, r5
        add   r4, r4, r1
        load  r6, output
        sub   r7, r6, r4        # The table begins where the coefficients end.
        load  r8, skip
        bez   r7, r8
        load  r9, terms
        jump  r9
        add   r6, r6, r2
        store r6, r0
        sub   r0, r0, r0
        load  r8, skip
        bez   r2, r8
        load  r9, next
        jump  r9
        halt

one:    .word 1
points: .word 100
skip:   .word 3
terms:  .word term
next:   .word point
first:  .word coefficients
output: .word table
coefficients:
        .word 3, -1, 4, -1, 5, -9, 2, 6
table:  .zero 100
