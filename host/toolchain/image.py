"""A linked firmware: its bytes and its symbols."""

import io
from dataclasses import dataclass

from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection


@dataclass(frozen=True)
class Symbol:
    address: int
    size: int
    is_function: bool


@dataclass(frozen=True)
class Image:
    elf: bytes
    segments: tuple[tuple[int, bytes], ...]
    """What is stored in flash, by address."""
    symbols: dict[str, Symbol]

    @classmethod
    def of(cls, elf: bytes) -> "Image":
        file = ELFFile(io.BytesIO(elf))
        loads = [segment for segment in file.iter_segments() if segment["p_type"] == "PT_LOAD"]
        # Sections are read, and not segments, since a segment may also hold the ELF's own header.
        segments = [
            (load["p_paddr"] + section["sh_addr"] - load["p_vaddr"], section.data())
            for section in file.iter_sections()
            if section["sh_type"] == "SHT_PROGBITS" and section["sh_size"]
            for load in loads
            if load.section_in_segment(section)
        ]
        table = file.get_section_by_name(".symtab")
        symbols = {}
        for symbol in table.iter_symbols() if isinstance(table, SymbolTableSection) else ():
            is_function = symbol["st_info"]["type"] == "STT_FUNC"
            symbols[symbol.name] = Symbol(symbol["st_value"] & ~is_function, symbol["st_size"], is_function)
        return cls(elf, tuple(sorted(segments)), symbols)

    @property
    def model_range(self) -> range:
        """The addresses of the model's code and tables."""
        return range(self.symbols["bench_model_start"].address, self.symbols["bench_model_end"].address)

    @property
    def span(self) -> range:
        """The addresses from the first stored byte to the last."""
        return range(self.segments[0][0], self.segments[-1][0] + len(self.segments[-1][1]))
