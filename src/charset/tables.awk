# Turns tables/*.txt into C initialisers (-v output=c) or a gconv-modules file (-v output=gconv).
# A charset is named after its file; a comment "# aliases: ..." gives its other names.

function finish(    count, names, i) {
    if (name == "")
        return
    if (output == "c") {
        printf "{\"%s\", \"%s\", %d, {\n%s}},\n", name, aliases, size, rows
        return
    }
    count = split(aliases, names, " ")
    for (i = 1; i <= count; i++)
        printf "alias %s// %s//\n", toupper(names[i]), toupper(name)
    printf "module %s// INTERNAL BS2MIME 1\n", toupper(name)
    printf "module %s// ISO-10646/UTF8/ BS2MIME 1\n", toupper(name)
    printf "module INTERNAL %s// BS2MIME 1\n", toupper(name)
}

FNR == 1 {
    finish()
    name = FILENAME
    sub(/.*\//, "", name)
    sub(/\.txt$/, "", name)
    aliases = rows = ""
    size = 0
}
{ sub(/\r$/, "") }
sub(/^# aliases: */, "") { aliases = $0; next }
/^#/ || NF == 0 { next }
$1 !~ /^0x[0-9A-Fa-f][0-9A-Fa-f]$/ || $2 !~ /^0x[0-9A-Fa-f]+$/ {
    printf "%s:%d: expected a byte and a code point\n", FILENAME, FNR > "/dev/stderr"
    exit 1
}
{ rows = rows "{" $1 ", " $2 "},\n"; size++ }
END { finish() }
