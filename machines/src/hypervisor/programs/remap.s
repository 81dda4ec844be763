# Swaps two of its pages by editing its own page table, and reads them back: 30 - 12 = 18.

.kernel
.equ FIRST, 256
.equ SECOND, 512

        lw r1, FIRST(r0)
        addi r1, r0, 12
        sw r1, FIRST(r0)
        addi r1, r0, 30
        sw r1, SECOND(r0)
        movi2s PTO, r0  # privileged, so the kernel refuses
        trap 1          # the table moves meanwhile

        lw r2, 1(r0)
        lw r3, 2(r0)
        sw r3, 1(r0)
        sw r2, 2(r0)

        lw r1, FIRST(r0)
        lw r2, SECOND(r0)
        sub r1, r1, r2
        trap 0
