/* What a reading is charged for. The unit is the bit: a cost of n says that about one in 2^n such
 * places in real files looks like this, and what speaks for a reading is below zero. The figures
 * are estimates, which were adjusted with `make recognition` and on public host files.
 * tests/detect/test_accuracy.py sets each to zero in turn, and fails unless a file is then misread.
 */
#pragma once

/* clang-format off */
#define COSTS(X) \
    /* Certainty. */ \
    X(sure_lead, 4.5f)      /* with less than this over a rival, a reading is a guess */ \
    X(dropping_lead, 8)     /* what print control needs, before it is taken out of the text */ \
    X(plain_misfit, 6)      /* this far behind, what was told does not fit */ \
    \
    /* Lines. */ \
    X(long_lines, 2)        /* longer than any printer's, on average */ \
    X(padded_line, 5)       /* the file ends in padding */ \
    X(ascii_line_ends, 7)   /* 0x0A ends them */ \
    X(stray_ascii_end, 5)   /* each 0x0A, where it does not */ \
    X(line_end_inside, 5)   /* each 0x15 or 0x25 that is not the end of a record */ \
    \
    /* Records with prefixes. */ \
    X(prefixes, 6) \
    X(short_prefixes, 3)    /* of two bytes, which few programs write */ \
    X(prefix_fits, -10)     /* each with a length that text does not spell, and that leads to the next */ \
    X(prefix_of_zeros, 2)   /* each of two bytes: it may be half of a longer one */ \
    X(broken_chain, 20)     /* the prefixes do not fill the file */ \
    X(text_as_filler, 12)   /* each pair of text bytes that would be dropped after a length */ \
    X(filler_as_text, 8)    /* each control that would be text there */ \
    X(blank_fillers, -3)    /* each record has two blanks there, but the text is not indented */ \
    \
    /* Fixed records: their length, what each cut between two falls on, and columns. */ \
    X(unusual_length, 6)    /* not that of a card or a print line */ \
    X(cut_off, 12)          /* it does not divide the size */ \
    X(final_line_end, 4) \
    X(cut_at_start, -4)     /* padding ends exactly there */ \
    X(cut_before_indent, -1) \
    X(cut_after_number, -2) /* as cards end */ \
    X(cut_before_blanks, 1.5f) /* the record is empty */ \
    X(cut_in_text, 3) \
    X(full_records, 3)      /* at most, for all cuts: data fills its records */ \
    X(columns, -1)          /* for each bit by which earlier records predict a field's place */ \
    \
    /* Print control, against the same column as text. */ \
    X(print_control, 3) \
    X(print_width, -3)      /* records of 133 or 121 bytes */ \
    X(no_control, 10)       /* each line whose first byte is none of this kind */ \
    X(rare_control, 4)      /* each channel other than the page's top; each long skip */ \
    X(start_is_no_text, -5) /* each value that no text starts a line with */ \
    X(start_is_blank, -0.5f) /* each of the first few single blanks, beside such a value */ \
    X(page_first, -4)       /* the file starts with a new page, and has such a value */ \
    X(page_too_soon, 2)     /* each, past one in ten lines */ \
    X(start_is_rare, -2)    /* each value that ASA has for spacing, and little text starts with */ \
    X(start_joins, 2)       /* each first byte that is a part of the word or number after it */ \
    X(start_is_apart, -2)   /* and each that cannot be */ \
    \
    /* Which charset is commoner. */ \
    X(abroad, 8)            /* for a language that it was not made for */ \
    X(in_english, 3)        /* which all hosts write */ \
    X(foreign_lf, 2)        /* a BS2000 set, where lines end in 0x25 */ \
    \
    /* The choice among charsets. */ \
    X(letters_lead, 1)      /* with less than this, no letters are guessed */ \
    X(far_fetched, 9)       /* this far behind in all, a charset is no rival */ \
    X(contradicted, 13)     /* this far behind, and a bit for each place, a label or a site is wrong */ \
    X(misfit, 5.5f)         /* for each place; past that it is no text in this charset */ \
    X(misfit_allowed, 30) \
    \
    /* A word is in small letters, or in capitals, or starts with one. */ \
    X(small_then_capital, 8) \
    X(capitals_then_small, 6) \
    \
    /* Spelling. */ \
    X(other_script, 7) \
    X(three_of_a_kind, 2)   /* vowels or consonants */ \
    X(umlaut_by_vowel, 3) \
    X(wrong_end, 7)         /* of a word, for a letter that never stands there */ \
    X(unusual_end, 2)       /* and for one that seldom does */ \
    \
    /* Other characters; charset/usages.h has what each costs beside its neighbours. */ \
    X(control, 18)          /* for its presence */ \
    X(partner, -3) \
    X(idiom, -3)            /* with the character after it */ \
    X(opener, -7)           /* with the one before it */ \
    X(domain, -9)           /* after "@", which outweighs its place within a word */ \
    \
    /* A letter's presence, by what it is to the language. */ \
    X(common, 0.5f) \
    X(rare, 2.5f) \
    X(borrowed, 8) \
    X(foreign, 11) \
    X(capital, 1.5f) \
    X(word, -2)             /* where it stands alone, and is a word */ \
    X(no_word, 5)           /* and where it is none */ \
    \
    /* Brackets come in pairs, but a file may be cut, and some uses have only one. */ \
    X(pair_equal, -7) \
    X(pair_lone, 4.5f)      /* one or two, with no partner */ \
    X(pair_none, 10) \
    \
    /* A language needs evidence of its own. German is at home on BS2000, and needs less. */ \
    X(other_language, 2)    /* than English */ \
    X(unattested, 4)        /* if the text has none of its words */ \
    X(word_behind, 2.5f)    /* for each word that another language has more */ \
    X(words_behind, 12)     /* at most */ \
    X(no_words, 7)          /* at most; a bit for each word of another language */
/* clang-format on */

#define COST_MEMBER(name, bits) float name;
#define COST_VALUE(name, bits)  bits,

typedef struct {
    COSTS(COST_MEMBER)
} Costs;

/* Nothing in the product changes them. */
extern Costs costs;
