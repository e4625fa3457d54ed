# Translated from English by a language model.

## A file's page

reader-playing-counts = 再生するとダウンロード1回として数えられます。
reader-download-instead = ファイルをダウンロードしてご覧ください。
reader-ask-instead = 別の形式で送るよう送信者にご依頼ください。
reader-hidden = このリンクではファイル自体は表示されません。
reader-wrong-type = プレビューはありません。表示できるのは文書、画像、テキストのみです。
reader-not-now = 現在プレビューを表示できません。しばらくしてからこのページを再読み込みしてください。

## The bar

reader-back-to = { $name }に戻る
reader-panel = ページと目次
reader-pages = ページ
reader-outline = 目次
reader-page-number = ページ番号
reader-previous-page = 前のページ
reader-next-page = 次のページ
reader-zoom = ズーム
reader-zoom-in = 拡大
reader-zoom-out = 縮小
reader-zoom-auto = 自動
reader-fit-width = 幅に合わせる
reader-fit-page = ページ全体
reader-percent = { $n }%
reader-slides = スライド表示
reader-end-slides = スライド表示を終了
reader-full-screen = 全画面表示
reader-details = 詳細

## Search

reader-search = 検索
reader-query = 文書内を検索
reader-previous-match = 前の一致
reader-next-match = 次の一致
reader-close-search = 検索を閉じる
reader-searching = 検索中…
reader-match-of = { $match } / { $matches }
reader-no-matches = 一致なし
reader-type-more = 短すぎます

## The pages

reader-document = 文書
reader-page = { $page }ページ
reader-page-of-file = { $name }の{ $page }ページ
reader-preview-of-file = { $name }のプレビュー
reader-go-to-page = { $page }ページへ移動
reader-no-text = このファイルは画像として表示されるため、スクリーンリーダーで読み上げられるテキストはありません。
reader-download-for-text = 代わりにダウンロードできます。
reader-ask-for-text = テキストが必要な場合は、送信者にお問い合わせください。
reader-preparing = ファイルを準備しています。まもなくここに表示されます。
reader-delayed = このページをまだ取得できていません。再試行しています…
reader-cannot-show = この内容は表示できません。
reader-changed = 送信者がこのファイルを変更しました。新しい版を読むには再読み込みしてください。
reader-reload = 再読み込み
reader-record = 閲覧したページと各ページの閲覧時間も記録されます。

## Without JavaScript

reader-previous = 前へ
reader-next = 次へ
reader-of-pages = / { $pages }
reader-go = 移動
reader-larger = 大きな画像を表示
