"""From passes to vector code in LLVM's assembly language."""
