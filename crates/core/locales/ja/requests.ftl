# Translated from English by a language model.

requests-offer = 共有元は { $sender } です。引き続き必要な場合は、再開をリクエストできます。
requests-email = メールアドレス
requests-message = メッセージ（任意）
requests-ask = アクセスをリクエスト
requests-bad-email = name@example.com のようなメールアドレスを入力してください。
requests-bad-message = メッセージは { $most } 文字以内のテキストで入力してください。
requests-too-many = リクエストが多すぎるため、送信されませんでした。明日もう一度お試しいただくか、別の方法で送信者にご連絡ください。
requests-sent = リクエストを送信しました
requests-sent-next = 送信先は { $sender } です。承認されると同じリンクが再び使えるようになりますので、リンクは保管しておいてください。
requests-try-again = リンクをもう一度開く
requests-granted = リンクが再び使えるようになりました
requests-granted-text = { $sender } がアクセスのリクエストを承認しました。
requests-open = リンクを開く
requests-use-yours = お手元のリンクをご利用ください。開けない場合は、送信者に新しい URL をお問い合わせください。
requests-until = { $time } まで有効です。
requests-declined = アクセスのリクエストは承認されませんでした
requests-declined-text = { $sender } はリンクを延長しないことにしました。
requests-footnote = リンクへのアクセスのリクエストで、このアドレスが入力されました。お心当たりがない場合は、このメールを無視してください。
