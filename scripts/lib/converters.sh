# shellcheck shell=bash
# The programs that convert Office files and HEIC photos. Source packages.sh first.

# Looks where crates/render/src/convert/office.rs does.
has_libreoffice() {
    local folder homes=(/usr/lib{,64}/libreoffice/program /opt/libreoffice*/program)
    if has soffice; then homes+=("$(dirname "$(realpath "$(command -v soffice)")")"); fi
    for folder in "${homes[@]}"; do
        if [[ -e $folder/libswlo.so && -e $folder/libsclo.so && -e $folder/libsdlo.so ]]; then return; fi
    done
    return 1
}

# Prints one package a line.
missing_converters() {
    has_libreoffice || printf '%s\n' libreoffice-{writer,calc,impress}-nogui
    has heif-dec || has heif-convert || echo libheif-examples
}

# The tests also make HEIC files, and doctor looks for a CJK font.
need_converters() {
    mapfile -t -O "${#missing[@]}" missing < <(missing_converters)
    if has apt-get; then
        [[ -e /usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc ]] || missing+=(fonts-noto-cjk)
        # From Debian 13 on, the encoder is a package of its own.
        if apt-cache show libheif-plugin-x265 >/dev/null 2>&1 && ! dpkg -s libheif-plugin-x265 >/dev/null 2>&1; then
            missing+=(libheif-plugin-x265)
        fi
    fi
}

# They are large and optional, so a server's script does not install them.
suggest_converters() {
    local packages
    packages=$(missing_converters | xargs)
    if [[ -n $packages && $(uname) == Linux ]]; then
        echo "To show Office files and HEIC photos: apt-get install --no-install-recommends $packages" >&2
    fi
}
