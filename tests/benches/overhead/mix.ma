# Never ends: scales an array into another and sums it, again and again.

        load  r1, one
        load  r2, scale
        load  r3, exit
        load  r4, again
        load  r5, restart
start:  load  r6, source
        load  r7, target
        load  r8, length
loop:   bez   r8, r3
        loadi r9, r6
        add   r6, r6, r1
        mul   r9, r9, r2
        add   r10, r10, r9
        store r7, r10
        add   r7, r7, r1
        sub   r8, r8, r1
        jump  r4
done:   jump  r5

one:     .word 1
scale:   .word 7
exit:    .word done - loop
again:   .word loop
restart: .word start
source:  .word from
target:  .word to
length:  .word 12
from:    .word 3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8
to:      .zero 12
