# What most random guests begin with: a handler that keeps them going.

        j body
        nop
handler:
        movs2i r7, ECA
        subi r7, r7, 3
        beqz r7, trapped
        movs2i r7, EPC
        movi2s EDPC, r7         # skip the instruction that faulted
        addi r7, r7, 1
        movi2s EPC, r7
        rfe
trapped:
        movs2i r7, EDPC         # go on in system mode
        jr r7
        nop
body:
