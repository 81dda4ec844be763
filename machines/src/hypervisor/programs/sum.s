# Writes 200 down to 1 across seven pages, yields, and adds them up: 20,100.

.kernel
.equ ARRAY, 256
.equ COUNT, 200
.equ STRIDE, 8

        addi r2, r0, COUNT
        addi r3, r0, ARRAY
fill:
        sw r2, 0(r3)
        subi r2, r2, 1
        beqz r2, filled
        addi r3, r3, STRIDE
        j fill
        nop
filled:
        trap 1
        addi r1, r0, 0
next:
        lw r4, -STRIDE(r3)
        subi r3, r3, STRIDE
        subi r2, r3, ARRAY
        beqz r2, done
        add r1, r1, r4
        j next
        nop
done:
        trap 0
