function __cpminer_complete
    set -l line (commandline -cp | string collect)
    set -l words (commandline -opc)
    set -l program (string replace -r '^~' $HOME -- $words[1])
    set -l flag (string match -r -- '^--[^=]+=' (commandline -ct))
    for candidate in (env _CPMINER_COMPLETE_LINE=$line $program 2>/dev/null)
        set -l fields (string split \t -- $candidate)
        if test $fields[1] = file
            printf '%s\n' "$flag"(__fish_complete_path "$fields[2]")
        else
            printf '%s%s\t%s\n' "$flag" $fields[2] "$fields[3]"
        end
    end
end

complete --command cpminer --no-files --arguments '(__cpminer_complete)'
