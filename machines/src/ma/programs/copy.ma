# Copies an array, a word at a time.

        load  r1, one
        load  r2, from
        load  r3, to
        load  r4, length
        load  r5, exit
        load  r6, again
loop:   bez   r4, r5
        loadi r7, r2
        store r3, r7
        add   r2, r2, r1
        add   r3, r3, r1
        sub   r4, r4, r1
        jump  r6
done:   halt

one:    .word 1
from:   .word source
to:     .word target
length: .word 8
exit:   .word done - loop
again:  .word loop
source: .word 31, 41, 59, 26, 53, 58, 97, 93
target: .zero 8
