# Translated from English by a language model. docs/languages.md says how to correct it.

## A link

mail-shared = { $sender } さんが「{ $name }」を共有しました
mail-shared-file = { $sender } さんがファイルを共有しました
mail-shared-folder = { $sender } さんがフォルダーを共有しました
mail-asks-for-files = { $sender } さんからファイルの送信依頼が届いています
mail-open = リンクを開く
mail-send-files = ファイルを送信
mail-until = リンクの有効期限は { $time } です。
mail-needs-password = パスワードが必要です。パスワードは送信者から別途お知らせします。
mail-needs-code = アドレス確認用のコードがメールで届きます。
mail-own-link = このリンクは受信者ご本人専用です。送信者はリンクが使用された日時を確認できます。

## A code

mail-code-subject = { $code } が確認コードです
mail-code-title = 確認コード
mail-code-use = コードをリクエストしたページで、このコードを入力してください。
mail-code-until = 有効期限は { $time } です。他の人には教えないでください。
mail-code-unasked = コードをリクエストした覚えがない場合は、このメールを無視してください。
