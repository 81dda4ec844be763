# Raises x to the power y, by multiplying by x y times.

        load  r1, one
        load  r2, x
        load  r3, y
        load  r4, one
        load  r5, exit
        load  r6, again
loop:   bez   r3, r5
        mul   r4, r4, r2
        sub   r3, r3, r1
        jump  r6
done:   load  r7, result
        store r7, r4
        halt

one:    .word 1
x:      .word 3
y:      .word 13
exit:   .word done - loop
again:  .word loop
result: .word power
power:  .zero 1
