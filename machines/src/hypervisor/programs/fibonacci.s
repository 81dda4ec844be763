# Tabulates the Fibonacci numbers across three pages, up to the 47th: 2,971,215,073.

.kernel
.equ TABLE, 256
.equ STRIDE, 16

        addi r3, r0, TABLE
        addi r1, r0, 1
        sw r0, 0(r3)
        sw r1, STRIDE(r3)
        addi r2, r0, 46
next:
        lw r1, 0(r3)
        addi r3, r3, STRIDE
        lw r4, 0(r3)
        add r1, r1, r4
        subi r2, r2, 1
        beqz r2, done
        sw r1, STRIDE(r3)
        j next
        nop
done:
        trap 0
