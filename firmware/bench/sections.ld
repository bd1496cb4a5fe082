/* A board's MEMORY, with FLASH and RAM, and its bench_stack_top go before this.
 * The model, with whatever it needs of the compiler's library, lies between two symbols. That is its flash, and the
 * code whose instructions the built-in emulator counts. */
ENTRY(bench_reset)

SECTIONS
{
    .text : {
        KEEP(*(.boot))
        KEEP(*(.vectors))
        *bench_*.o(.text .text.* .rodata .rodata.* .srodata .srodata.*)
        *(.text.model_trace)
    } > FLASH

    .model : ALIGN(4) {
        bench_model_start = .;
        *(.text .text.*)
        KEEP(*(.rodata.model_labels))
        *(.rodata .rodata.* .srodata .srodata.*)
        . = ALIGN(4);
        bench_model_end = .;
    } > FLASH

    .data : ALIGN(4) {
        bench_data_start = .;
        *(.data .data.* .sdata .sdata.*)
        . = ALIGN(4);
        bench_data_end = .;
    } > RAM AT > FLASH
    bench_data_load = LOADADDR(.data);

    .bss (NOLOAD) : {
        *(.bss .bss.* .sbss .sbss.* COMMON)
        . = ALIGN(4);
        bench_bss_end = .;
    } > RAM

    bench_stack_limit = bench_bss_end;

    /DISCARD/ : { *(.ARM.exidx* .ARM.extab* .eh_frame*) }
}
